from reform_games.cli import main

main()
