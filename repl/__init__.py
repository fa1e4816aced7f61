"""The command line and the prompt. Private: installed as hexdsl.repl."""
