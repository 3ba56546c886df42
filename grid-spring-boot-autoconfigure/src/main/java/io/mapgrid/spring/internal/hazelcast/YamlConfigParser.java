package io.mapgrid.spring.internal.hazelcast;

import java.io.StringReader;
import org.springframework.boot.origin.Origin;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Reads YAML into nodes. No object is constructed, and every scalar stays the text that was written. */
final class YamlConfigParser {

    /** A few aliases of aliases stand for more nodes than fit in memory. */
    private static final int MAX_NODES = 200_000;

    private final SourceFile source;
    private int nodes;

    private YamlConfigParser(SourceFile source) {
        this.source = source;
    }

    /** Returns a node that stands for the document; its children are the top-level keys. */
    static ConfigNode read(SourceFile source, String text) {
        LoaderOptions options = new LoaderOptions();
        options.setMergeOnCompose(true);
        options.setMaxAliasesForCollections(10_000);
        ConfigNode document = new ConfigNode(source, null, "", source.at(0, 0));
        YamlConfigParser tree = new YamlConfigParser(source);
        try {
            for (var yaml : new Yaml(options).composeAll(new StringReader(text))) {
                tree.copy(yaml, document, 0);
            }
        } catch (MarkedYAMLException e) {
            // Its own message quotes the line, which may hold a password.
            String reason = "line " + (e.getProblemMark().getLine() + 1) + ": " + e.getProblem();
            throw FileDecoder.unreadable(source.file(), reason + noBreakSpaceIn(text), null);
        } catch (YAMLException e) {
            throw FileDecoder.unreadable(source.file(), e.toString(), e);
        }
        return document;
    }

    /** It looks like a space, and makes the parser stumble only on a later line. */
    private static String noBreakSpaceIn(String text) {
        int at = text.indexOf('\u00A0');
        return at < 0
                ? ""
                : ". Line " + text.substring(0, at + 1).lines().count()
                        + " has a no-break space, which YAML does not take for a space.";
    }

    private void copy(org.yaml.snakeyaml.nodes.Node yaml, ConfigNode target, int depth) {
        if (depth > SourceFile.MAX_DEPTH || ++nodes > MAX_NODES) {
            throw FileDecoder.unreadable(
                    source.file(), "it is too deep or too large once its aliases are expanded", null);
        }
        if (yaml instanceof MappingNode mapping) {
            for (NodeTuple pair : mapping.getValue()) {
                if (!(pair.getKeyNode() instanceof ScalarNode key)) {
                    throw target.invalid("has a key that is not plain text.");
                }
                copy(pair.getValueNode(), target.addChild(key.getValue(), originOf(key)), depth + 1);
            }
        } else if (yaml instanceof SequenceNode sequence) {
            for (var item : sequence.getValue()) {
                copy(item, target.addChild(ConfigNode.ITEM, originOf(item)), depth + 1);
            }
        } else if (yaml instanceof ScalarNode scalar && !Tag.NULL.equals(scalar.getTag())) {
            target.addText(scalar.getValue());
        }
    }

    private Origin originOf(org.yaml.snakeyaml.nodes.Node yaml) {
        return source.at(yaml.getStartMark().getLine(), yaml.getStartMark().getColumn());
    }
}
