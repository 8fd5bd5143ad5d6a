"""Deaths by age and sex: vital registration, case fatality or the regional average."""
