from assurance.ui.home_page import show

show()
