from xcspsolve.cli import main

main()
