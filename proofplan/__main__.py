from proofplan.cli import main

main()
