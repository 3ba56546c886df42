package io.mapgrid.internal.compression;

import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PerMap;
import java.util.Optional;

/** Gives each map its compressor, and knows when that keeps a member of release 0.1 out. */
public final class CompressionService {

    private final Node node;
    private final MapDefinitions definitions;

    public CompressionService(Node node, MapDirectory maps, MapDefinitions definitions) {
        this.node = node;
        this.definitions = definitions;
        PerMap<MapCompression> parts = maps.attach(map -> map.hooks().add(new MapCompression(map, node)));
        maps.watch(MapCompression.MARK, (map, item, value) -> parts.of(map).setMarked(value != null));
    }

    /**
     * Why a member of release 0.1 cannot join, if it cannot. The declarations count as well as the marks, since a first
     * value may be compressed while that member is joining.
     */
    public Optional<String> refusalOfOldRelease() {
        Optional<String> marked = node.registry().withPrefix(MapCompression.MARK + '/').keySet().stream()
                .map(name -> name.substring(0, name.indexOf('\0')))
                .findFirst();
        if (marked.isPresent()) {
            return Optional.of(
                    "its map '" + Text.printable(marked.get())
                            + "' has been given compressed values, which a member of MapGrid 0.1 cannot read. Take compression"
                            + " out of grid.maps and then destroy that map, or stop every member, before you go back to that release");
        }
        if (node.term().oldRelease().isEmpty() && definitions.agreement().declaresCompression()) {
            return Optional.of("its members have compression in grid.maps, and a member of MapGrid 0.1 cannot read"
                    + " compressed values: roll that back first");
        }
        return Optional.empty();
    }
}
