# Prints the unsorted lines of a libnss-cache index on the given field.
BEGIN { format = field == 1 ? "%-44s\n" : "%-23s\n" }
{
  printf format, $field " " (offset + 0)
  # libnss-cache looks an id up as a signed number cut to ten characters, and then checks the line it finds.
  if (field == 3 && $3 + 0 > 2147483647)
    printf format, substr(sprintf("%.0f", $3 - 4294967296), 1, 10) " " (offset + 0)
  offset += length($0) + 1
}
