"""Is a result ever lost, doubled or changed when processes and servers fail?"""
