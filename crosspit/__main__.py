from crosspit.cli.main import main

main()
