# Fills in a template of this folder, when run from the top of the tree. Paths come from the environment, and
# lists from the tables in docs/reference/, so that each command and setting is described in one place.

function replace(text, old, new,    at, done) {
	for (done = ""; (at = index(text, old)); text = substr(text, at + length(old)))
		done = done substr(text, 1, at - 1) new
	return done text
}

function without_links(text,    link) {
	while (match(text, /\[[^][]*\]\([^)]*\)/)) {
		link = substr(text, RSTART + 1, RLENGTH)
		text = substr(text, 1, RSTART - 1) substr(link, 1, index(link, "](") - 1) substr(text, RSTART + RLENGTH)
	}
	return text
}

function roff(text,    parts, count, i) {
	count = split(replace(text, "\\", "\\e"), parts, "`")
	text = "\\&"
	for (i = 1; i <= count; i++)
		text = text (i % 2 ? parts[i] : "\\fB" replace(parts[i], "-", "\\-") "\\fR")
	return replace(text, "§", "\\(sc")
}

# Reads the tables of a page whose header starts with the pattern `title`. Each row goes into term, initial (its
# default, if the table has three columns), meaning and topic (the heading that it is under).
function read_rows(page, title,    file, line, cells, count, i, heading, inside) {
	file = "docs/reference/" page ".md"
	rows = 0
	while ((getline line <file) > 0) {
		if (line ~ /^## /)
			heading = substr(line, 4)
		if (line !~ /^\|/)
			inside = 0
		else if (line ~ "^\\| " title " \\|")
			inside = 1
		else if (inside && line !~ /^\|-/) {
			count = split(replace(without_links(line), "\\|", "\001"), cells, / *\| */)
			for (i = 2; i < count; i++)
				cells[i] = replace(cells[i], "\001", "|")
			term[++rows] = cells[2]
			initial[rows] = count > 4 ? cells[3] : ""
			meaning[rows] = cells[count - 1]
			topic[rows] = heading
		}
	}
	close(file)
	if (!rows) {
		print "fill.awk: " file " has no table of " title >"/dev/stderr"
		exit 1
	}
}

function print_manual(with_topics,    i) {
	for (i = 1; i <= rows; i++) {
		if (with_topics && topic[i] != topic[i - 1])
			print ".SS " topic[i]
		print ".TP\n" roff(term[i]) "\n" roff(meaning[i])
		if (initial[i] != "")
			print roff("Default: " initial[i])
	}
}

function print_comment(text,    words, count, i, line) {
	count = split(replace(text, "`", ""), words, " ")
	for (i = 1; i <= count; i++) {
		if (length(line " " words[i]) > 78) {
			print "#" line
			line = ""
		}
		line = line " " words[i]
	}
	print "#" line
}

# A default that is given in words goes into the comment, since it is not a value that can be set.
function print_setting(row,    literal) {
	literal = initial[row] ~ /^`[^`]*`$/
	print ""
	print_comment(meaning[row] (literal || initial[row] == "" ? "" : " Default: " initial[row] "."))
	print replace("#" term[row] " =" (literal ? " " initial[row] : ""), "`", "")
}

function key_list(    i, list) {
	for (i = 1; i <= rows; i++)
		if (term[i] !~ /\./)
			list = list (list == "" ? "" : " ") replace(term[i], "`", "") "="
	return list
}

$0 == "@COMMANDS@" { read_rows("commands", "Command [|] What it does"); print_manual(1); next }
$0 == "@SIGNALS@" { read_rows("commands", "Signal"); print_manual(0); next }
$0 == "@SETTINGS@" { read_rows("settings", "Key"); print_manual(1); next }

$0 == "@SETTINGS_FILE@" {
	read_rows("settings", "Key")
	for (row = 1; row <= rows; row++) {
		if (topic[row] != topic[row - 1])
			print "\n\n### " topic[row]
		print_setting(row)
	}
	next
}

/@KEYS@/ { read_rows("settings", "Key"); $0 = replace($0, "@KEYS@", key_list()) }

{
	for (n = split("VERSION PREFIX SYSCONFDIR LOCALSTATEDIR", names, " "); n; n--)
		$0 = replace($0, "@" names[n] "@", ENVIRON[names[n]])
	print
}
