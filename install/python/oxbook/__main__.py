from oxbook import main

main()
