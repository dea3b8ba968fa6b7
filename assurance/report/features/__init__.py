"""Each module adds what is said only about some studies, such as those with interim looks, success rules or dates."""
