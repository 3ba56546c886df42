package io.mapgrid.spring.hazelcast;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.springframework.core.io.Resource;
import org.springframework.util.ClassUtils;

/** Reads a file and the files that it imports into one tree. */
final class ConfigFiles {

    private final Locations locations;
    private final Variables variables;
    private final Set<Resource> seen = new HashSet<>();
    private final Set<Resource> importing = new HashSet<>();

    ConfigFiles(Locations locations, Variables variables) {
        this.locations = locations;
        this.variables = variables;
    }

    Node read(Resource file) {
        seen.add(file);
        importing.add(file);
        Node root = rootOf(parse(file), file);
        for (Node reference : imports(root)) {
            Resource imported = locations.find(reference.text(), file);
            if (!imported.exists()) {
                throw reference.invalid("imports '" + reference.text() + "', which does not exist.");
            }
            if (importing.contains(imported) || importing.size() > Source.MAX_DEPTH) {
                throw reference.invalid("imports '" + reference.text() + "', which closes a circle of imports.");
            }
            if (!seen.contains(imported)) {
                root = root.with(read(imported));
            }
        }
        importing.remove(file);
        return root;
    }

    private Node parse(Resource file) {
        String text = FileText.of(file);
        Source source = new Source(file, text.stripLeading().startsWith("<"), variables);
        if (source.xml()) {
            return XmlTree.read(source, text);
        }
        if (!ClassUtils.isPresent("org.yaml.snakeyaml.Yaml", ConfigFiles.class.getClassLoader())) {
            throw FileText.unreadable(file, "it is not XML, and YAML needs org.yaml:snakeyaml", null);
        }
        return YamlTree.read(source, text);
    }

    private static Node rootOf(Node document, Resource file) {
        if (document.children().isEmpty()) {
            throw FileText.unreadable(file, "it holds no Hazelcast configuration", null);
        }
        if (document.child("hazelcast-client", "hazelcast-client-failover").isPresent()) {
            throw FileText.unreadable(file, "it configures a client. Import the members' file instead.", null);
        }
        Optional<Node> beans = document.child("beans");
        if (beans.isPresent()) {
            Node spring = beans.get().child("hazelcast").orElse(beans.get());
            return spring.required("config");
        }
        Optional<Node> root = document.child("hazelcast");
        if (root.isEmpty()) {
            return document;
        }
        // Other top-level YAML keys may hold anchors, but a map there has only slipped out of its indentation.
        Optional<Node> stray = document.child("map", "network", "split-brain-protection", "security");
        if (stray.isPresent()) {
            throw stray.get().invalid("must be indented under 'hazelcast'.");
        }
        return root.get();
    }

    private static List<Node> imports(Node root) {
        List<Node> references = new ArrayList<>();
        for (Node node : root.all("import")) {
            List<Node> listed = node.items("resource");
            references.addAll(listed.isEmpty() ? List.of(node) : listed);
        }
        return references;
    }
}
