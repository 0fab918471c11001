"""Reference data, small models and independent judges that the tests share."""
