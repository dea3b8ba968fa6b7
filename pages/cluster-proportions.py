from assurance.ui.procedure_page import show

show("cluster-proportions")
