package io.mapgrid.spring.internal.hazelcast;

import io.mapgrid.GridConfigurationException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.Origin;

/**
 * An XML element or attribute, or a YAML key or list item, so that one translation serves both formats.
 *
 * <p>A node remembers which names it was asked for. The children that nobody asked for are what {@link
 * Translation#finish} reports. Variables are expanded only in text that is read, so one in an ignored setting needs no
 * value.
 */
final class ConfigNode {

    /** The name of each item of a YAML list. */
    static final String ITEM = "-";

    private static final Pattern PADDING = Pattern.compile("^[\\s\\h\\u200B]++|(?<![\\s\\h\\u200B])[\\s\\h\\u200B]++$");
    private static final Pattern ENCRYPTED = Pattern.compile("\\$ENC\\{");

    private final SourceFile source;
    private final @Nullable ConfigNode parent;
    private final String name;
    private final String key;
    private final Origin origin;
    private final List<ConfigNode> children = new ArrayList<>();
    private final Set<String> asked = new LinkedHashSet<>();
    private final StringBuilder text = new StringBuilder();
    private boolean textRead;

    ConfigNode(SourceFile source, @Nullable ConfigNode parent, String name, Origin origin) {
        this.source = source;
        this.parent = parent;
        this.name = trim(name);
        this.key = fold(name);
        this.origin = origin;
    }

    /** The form in which names and enumerated values compare: without case, dashes, underscores or spaces. */
    static String fold(String word) {
        return trim(word).toLowerCase(Locale.ROOT).replaceAll("[-_ ]", "");
    }

    private static String trim(CharSequence text) {
        return PADDING.matcher(text).replaceAll("");
    }

    ConfigNode addChild(String childName, Origin childOrigin) {
        ConfigNode child = new ConfigNode(source, this, childName, childOrigin);
        children.add(child);
        return child;
    }

    void addText(String more) {
        text.append(more);
    }

    /** This node with the children of both, as when a section is spread over several files. */
    ConfigNode with(ConfigNode other) {
        if (hasText() && other.hasText() && !text().equals(other.text())) {
            throw other.invalid("contradicts the value given at " + origin + ". Keep one of them.");
        }
        ConfigNode merged = new ConfigNode(source, parent, name, origin);
        merged.text.append(hasText() ? text : other.text);
        merged.children.addAll(children);
        merged.children.addAll(other.children);
        merged.asked.addAll(asked);
        merged.asked.addAll(other.asked);
        return merged;
    }

    String name() {
        return name;
    }

    boolean is(String candidate) {
        return key.equals(fold(candidate));
    }

    Origin origin() {
        return origin;
    }

    List<ConfigNode> children() {
        return children;
    }

    /** Every child that has one of these names. */
    List<ConfigNode> all(String... names) {
        List<String> wanted = List.of(names);
        asked.addAll(wanted);
        return children.stream()
                .filter(child -> wanted.stream().anyMatch(child::is))
                .toList();
    }

    /** The child that has one of these names, which are spellings of one setting. */
    Optional<ConfigNode> child(String... names) {
        return all(names).stream().reduce(ConfigNode::with);
    }

    ConfigNode required(String... names) {
        return child(names).orElseThrow(() -> invalid("needs '" + names[0] + "'."));
    }

    /** The members of a list: the XML elements of this name, or the YAML items. */
    List<ConfigNode> items(String element) {
        return all(element, ITEM);
    }

    /** The sections of a kind by their names. XML repeats the element; YAML nests the names under one key. */
    Map<String, ConfigNode> sections(String... kinds) {
        List<ConfigNode> sections = new ArrayList<>();
        for (ConfigNode node : all(kinds)) {
            if (node.source.xml()) {
                sections.add(node);
            } else if (node.hasText()) {
                throw node.invalid("needs a section for each name, not a single value.");
            } else {
                sections.addAll(node.children);
            }
        }
        return byName(sections);
    }

    /** The children of a container such as {@code properties}, by their names. */
    Map<String, ConfigNode> entries() {
        if (hasText()) {
            throw invalid("needs an entry for each name, not a single value.");
        }
        return byName(children);
    }

    private static Map<String, ConfigNode> byName(List<ConfigNode> nodes) {
        Map<String, ConfigNode> named = new LinkedHashMap<>();
        for (ConfigNode node : nodes) {
            String name = node.isKey()
                    ? node.expand(node.name)
                    : node.required("name").text();
            if (name.isEmpty() || name.contains("[") || name.contains("]")) {
                throw node.invalid("needs a name that is not empty and has no square brackets.");
            }
            named.merge(name, node, ConfigNode::with);
        }
        return named;
    }

    /** Whether it is a YAML key, which may be a name of the user's choosing. */
    boolean isKey() {
        return !source.xml() && !name.equals(ITEM);
    }

    boolean hasText() {
        return !rawText().isEmpty();
    }

    /** The text with its variables as they were written. */
    String rawText() {
        return trim(text);
    }

    String text() {
        textRead = true;
        String value = expand(text.toString());
        if (ENCRYPTED.matcher(value).find()) {
            throw invalid("is encrypted for a config replacer, which MapGrid does not run. Use a ${...} variable.");
        }
        return value;
    }

    private String expand(String raw) {
        try {
            return trim(source.variables().expand(trim(raw)));
        } catch (IllegalArgumentException e) {
            // The rest of the message quotes the whole value, which may hold a password.
            String reason = String.valueOf(e.getMessage()).split(" in value ", 2)[0];
            throw invalid("has a variable with no value (" + reason + ").");
        }
    }

    int number() {
        return number(0, Integer.MAX_VALUE);
    }

    int number(int least, int most) {
        String value = text();
        if (value.matches("[-+]?[0-9]{1,18}")) {
            long number = Long.parseLong(value);
            if (number >= least && number <= most) {
                return (int) number;
            }
        }
        throw invalid("is '" + value + "', but must be a whole number from " + least + " to " + most + ".");
    }

    boolean flag() {
        return Boolean.parseBoolean(oneOf("true", "false"));
    }

    /** The choice that the text spells, in the spelling given here. */
    String oneOf(String... choices) {
        String value = text();
        for (String choice : choices) {
            if (fold(choice).equals(fold(value))) {
                return choice;
            }
        }
        throw invalid("is '" + value + "', but must be one of " + String.join(", ", choices) + ".");
    }

    boolean enabled(boolean byDefault) {
        return child("enabled").map(ConfigNode::flag).orElse(byDefault);
    }

    Set<String> asked() {
        return asked;
    }

    boolean hasUnreadText() {
        return !textRead && hasText();
    }

    /** The way here from the root, such as {@code hazelcast.map[orders].backup-count}. */
    String path() {
        if (parent == null || (parent.parent == null && is("hazelcast"))) {
            return "hazelcast";
        }
        if (name.equals(ITEM)) {
            return parent.path() + "[]";
        }
        String label = children.stream()
                .filter(child -> source.xml() && child.is("name"))
                .map(child -> "[" + trim(child.text) + "]")
                .findFirst()
                .orElse("");
        return parent.path() + "." + name + label;
    }

    String describe() {
        return path() + " (" + origin + ")";
    }

    GridConfigurationException invalid(String problem) {
        return new GridConfigurationException(path(), describe() + " " + problem);
    }
}
