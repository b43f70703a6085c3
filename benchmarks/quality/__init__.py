"""How good are the results of `auto`, beside its rivals and the published ones?"""
