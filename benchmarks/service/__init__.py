"""How fast and how lean are the commands, the queue, the journal and the publisher?"""
