"""How fast are the methods and the problems, with no service around them?"""
