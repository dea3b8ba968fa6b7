from assurance.ui.help_page import show

show()
