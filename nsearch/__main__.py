from nsearch.cli import main

main()
