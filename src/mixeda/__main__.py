from mixeda.cli import main

raise SystemExit(main())
