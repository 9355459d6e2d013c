# Lists the id that last had each name.
function keep(file, name, id) { if (!seen[file, tolower(name)]++) print file ":" name ":" id }
{ keep(FILENAME, $1, $3) }
END { while ((getline < old) > 0) keep($1, $2, $3) }
