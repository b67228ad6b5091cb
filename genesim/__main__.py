from genesim.cli import main

main()
