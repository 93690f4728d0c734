from svemlab.cli import main

raise SystemExit(main())
