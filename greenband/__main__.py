from greenband.cli import main

main()
