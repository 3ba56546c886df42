package io.mapgrid.internal.definition;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The member's part in agreeing on the maps' definitions: what it proposes, and what it has last agreed to. */
public final class MapDefinitions {

    private static final Logger log = LoggerFactory.getLogger(MapDefinitions.class);

    private final Node node;
    private final Declaration declaration;
    private final long startedAt;
    private volatile Agreement agreement;
    private volatile List<Disagreement> disagreements = List.of();

    public MapDefinitions(GridConfig config, Node node) {
        this.node = node;
        this.declaration = Declaration.of(config);
        this.startedAt = node.clock().wallTime();
        this.agreement = Agreement.ofOwn(node.self(), "", startedAt, declaration);
    }

    public Agreement agreement() {
        return agreement;
    }

    /** Before any map is made: the agreement under which this member's directory was written. */
    public void restore(Agreement last) {
        agreement = last;
    }

    /** The names and patterns of the maps of which less is kept on disk than this member declares. */
    public List<String> notOnDisk() {
        Agreement current = agreement;
        return declaration
                .subjects()
                .filter(name ->
                        current.durabilityOf(name).compareTo(declared(name).durability()) < 0)
                .map(name -> name.isEmpty() ? "default" : name)
                .toList();
    }

    public List<Disagreement> disagreements() {
        return disagreements;
    }

    /** What this member's own settings say of the map. */
    public MapDefinition declared(String map) {
        return declaration.definitionOf(map);
    }

    public Bytes proposal(List<MemberProposal.MapState> maps) {
        return new MemberProposal(declaration, startedAt, agreement, maps).toBytes();
    }

    /** Takes the term's agreement. The maps, which are named, follow it once they are told to. */
    public void adopt(Term term, Collection<String> maps) {
        agreement = term.agreement() != null
                ? Agreement.of(term.agreement())
                : Agreement.ofOwn(node.self(), node.localMember().address(), startedAt, declaration)
                        .keepingLanesOf(agreement, maps);
    }

    /** Logs each disagreement when it begins, when the other side comes to win it, and when it ends. */
    public void report() {
        Map<String, String> before = new HashMap<>();
        disagreements.forEach(known -> before.put(known.map(), known.summary()));
        disagreements = Disagreement.in(agreement);
        for (Disagreement found : disagreements) {
            if (!found.summary().equals(before.remove(found.map()))) {
                log.warn(
                        "Members declare map '{}' differently. The definition of {} is in force: {}",
                        Text.printable(found.map()),
                        found.decidedBy(),
                        Text.printable(found.summary()));
            }
        }
        before.keySet().forEach(map -> log.info("Members agree on map '{}' again", Text.printable(map)));
    }
}
