#!/bin/sh
# Prints its input, and dies at the word "stop".
read -r line
case $line in *stop*) kill -USR1 $$ ;; esac
echo "$line"
