"""The rules that join, split or leave out a register's rows before their cells are read."""
