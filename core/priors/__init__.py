"""The prior for Method 2: adult ages, adult sex ratio and children."""
