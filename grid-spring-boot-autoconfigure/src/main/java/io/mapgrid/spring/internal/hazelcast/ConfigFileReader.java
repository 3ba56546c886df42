package io.mapgrid.spring.internal.hazelcast;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.springframework.core.io.Resource;
import org.springframework.util.ClassUtils;

/** Reads a file and the files that it imports into one tree. */
final class ConfigFileReader {

    private final FileLocator locations;
    private final Variables variables;
    private final Set<Resource> seen = new HashSet<>();
    private final Set<Resource> importing = new HashSet<>();

    ConfigFileReader(FileLocator locations, Variables variables) {
        this.locations = locations;
        this.variables = variables;
    }

    ConfigNode read(Resource file) {
        seen.add(file);
        importing.add(file);
        ConfigNode root = rootOf(parse(file), file);
        for (ConfigNode reference : imports(root)) {
            Resource imported = locations.find(reference.text(), file);
            if (!imported.exists()) {
                throw reference.invalid("imports '" + reference.text() + "', which does not exist.");
            }
            if (importing.contains(imported) || importing.size() > SourceFile.MAX_DEPTH) {
                throw reference.invalid("imports '" + reference.text() + "', which closes a circle of imports.");
            }
            if (!seen.contains(imported)) {
                root = root.with(read(imported));
            }
        }
        importing.remove(file);
        return root;
    }

    private ConfigNode parse(Resource file) {
        String text = FileDecoder.of(file);
        SourceFile source = new SourceFile(file, text.stripLeading().startsWith("<"), variables);
        if (source.xml()) {
            return XmlConfigParser.read(source, text);
        }
        if (!ClassUtils.isPresent("org.yaml.snakeyaml.Yaml", ConfigFileReader.class.getClassLoader())) {
            throw FileDecoder.unreadable(file, "it is not XML, and YAML needs org.yaml:snakeyaml", null);
        }
        return YamlConfigParser.read(source, text);
    }

    private static ConfigNode rootOf(ConfigNode document, Resource file) {
        if (document.children().isEmpty()) {
            throw FileDecoder.unreadable(file, "it holds no Hazelcast configuration", null);
        }
        if (document.child("hazelcast-client", "hazelcast-client-failover").isPresent()) {
            throw FileDecoder.unreadable(file, "it configures a client. Import the members' file instead.", null);
        }
        Optional<ConfigNode> beans = document.child("beans");
        if (beans.isPresent()) {
            ConfigNode spring = beans.get().child("hazelcast").orElse(beans.get());
            return spring.required("config");
        }
        Optional<ConfigNode> root = document.child("hazelcast");
        if (root.isEmpty()) {
            return document;
        }
        // Other top-level YAML keys may hold anchors, but a map there has only slipped out of its indentation.
        Optional<ConfigNode> stray = document.child("map", "network", "split-brain-protection", "security");
        if (stray.isPresent()) {
            throw stray.get().invalid("must be indented under 'hazelcast'.");
        }
        return root.get();
    }

    private static List<ConfigNode> imports(ConfigNode root) {
        List<ConfigNode> references = new ArrayList<>();
        for (ConfigNode node : root.all("import")) {
            List<ConfigNode> listed = node.items("resource");
            references.addAll(listed.isEmpty() ? List.of(node) : listed);
        }
        return references;
    }
}
