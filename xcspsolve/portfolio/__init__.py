"""How subsolvers share one run: the protocol that they follow, their board, the scheduler, and the jobs."""
