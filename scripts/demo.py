#!/usr/bin/env python3
"""Install what is needed and run `upick demo`. Arguments, such as --port 8080, are passed on."""

import sys

from environment import become, prepare

prepare()
become("-m", "upick", "demo", *sys.argv[1:])
