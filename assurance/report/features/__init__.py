"""What is said only about some studies: interim looks, success rules, dates and the like."""
