from bayestx.cli import main

main()
