from labemf.cli import main

main()
