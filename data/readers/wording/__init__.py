"""What titles, headings and labels say: periods, sexes, ages, kinds of case and units."""
