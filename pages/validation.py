from assurance.ui.validation_page import show

show()
