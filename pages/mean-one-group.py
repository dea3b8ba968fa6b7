from assurance.ui.procedure_page import show

show("mean-one-group")
