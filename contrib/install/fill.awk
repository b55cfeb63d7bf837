# Fills in a template of this folder, when run from the top of the tree. Paths come from the environment, and
# lists from the tables in docs/, so that each command and setting is described in one place.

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

# Adds the rows of a page's tables whose heading starts with the pattern `title` to term, initial, meaning and topic.
function read_tables(page, title,    file, line, cells, count, i, heading, inside, tables) {
	file = "docs/" (page ~ /^(following|registrar|operating)$/ ? "guides/" : "reference/") page ".md"
	while ((getline line <file) > 0) {
		if (line ~ /^# / || (page == "settings" && line ~ /^## /))
			heading = substr(line, index(line, " ") + 1)
		if (line !~ /^\|/)
			inside = 0
		else if (line ~ "^\\| (" title ") \\|")
			inside = ++tables
		else if (inside && line !~ /^\|-/) {
			count = split(replace(without_links(line), "\\|", "\001"), cells, / *\| */)
			for (i = 2; i < count; i++)
				cells[i] = replace(cells[i], "\001", "|")
			add_row(cells[2], count > 4 ? cells[3] : "", cells[count - 1], heading,
				prefix_of(page, inside, cells[count - 1]))
		}
	}
	close(file)
	if (!tables) {
		print "fill.awk: " file " has no table of " title >"/dev/stderr"
		exit 1
	}
}

function prefix_of(page, table, text) {
	if (page == "following" && table == 2)
		return text ~ /^For a catalog/ ? "catalog.ZONE." : "parent.ZONE."
	return page == "registrar" ? "registry.NAME." : ""
}

function add_row(name, value, text, heading, prefix) {
	name = replace(substr(name, 1, 1) prefix substr(name, 2), ", `", ", `" prefix)
	if (name in seen)
		return
	seen[name]
	term[++rows] = name
	initial[rows] = value
	meaning[rows] = text
	topic[rows] = heading
}

function read_rows(pages, title,    list, count, i) {
	rows = 0
	count = split(pages, list, " ")
	for (i = 1; i <= count; i++)
		read_tables(list[i], title)
}

function read_settings() {
	read_rows("settings mail webhook web assessments epp following registrar", "Key|Setting")
}

function sentence(row) {
	return meaning[row] (meaning[row] ~ /\.$/ ? "" : ".")
}

function print_manual(with_topics,    i) {
	for (i = 1; i <= rows; i++) {
		if (with_topics && topic[i] != topic[i - 1])
			print ".SS " topic[i]
		print ".TP\n" roff(term[i]) "\n" roff(sentence(i))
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

# A row can have several keys, with a default for each or one for all. A default in words is no value.
function print_setting(row,    keys, values, count, literal, value_count, i, value) {
	literal = initial[row] ~ /^`.*`$/
	print ""
	print_comment(sentence(row) (literal || initial[row] == "" ? "" : " Default: " initial[row] "."))
	count = split(term[row], keys, "`, `")
	value_count = split(literal ? initial[row] : "", values, "`, `")
	for (i = 1; i <= count; i++) {
		value = values[i <= value_count ? i : 1]
		print replace("#" keys[i] " =" (value == "" ? "" : " " value), "`", "")
	}
}

function key_list(    i, list) {
	for (i = 1; i <= rows; i++)
		if (term[i] !~ /\./)
			list = list (list == "" ? "" : " ") replace(replace(term[i], "`", ""), ",", "=") "="
	return list
}

$0 == "@COMMANDS@" { read_rows("commands", "Command [|] Does"); print_manual(0); next }
$0 == "@SIGNALS@" { read_rows("operating", "Signal"); print_manual(0); next }
$0 == "@SETTINGS@" { read_settings(); print_manual(1); next }

$0 == "@SETTINGS_FILE@" {
	read_settings()
	for (row = 1; row <= rows; row++) {
		if (topic[row] != topic[row - 1])
			print "\n\n### " topic[row]
		print_setting(row)
	}
	next
}

/@KEYS@/ { read_settings(); $0 = replace($0, "@KEYS@", key_list()) }

{
	for (n = split("VERSION PREFIX SYSCONFDIR LOCALSTATEDIR", names, " "); n; n--)
		$0 = replace($0, "@" names[n] "@", ENVIRON[names[n]])
	print
}
