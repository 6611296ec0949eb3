"""`python -m lamq`"""

from lamq.cli.main import main

if __name__ == "__main__":
    main()
