package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;

/** Tells members of release 0.1 from later ones. The mark is in the registry, which a coordinator of any release passes on. */
final class Releases {

    private static final String PREFIX = "release/";

    private Releases() {}

    static void markAsCurrent(Registry registry, UUID self) {
        registry.notePersonal(PREFIX + self, Bytes.EMPTY);
    }

    static Set<UUID> ofOldRelease(List<Member> members, List<Registry.Item> registry) {
        Set<UUID> old = members.stream().map(Member::id).collect(Collectors.toCollection(HashSet::new));
        registry.stream().filter(item -> item.name().startsWith(PREFIX)).forEach(item -> old.remove(item.author()));
        return Set.copyOf(old);
    }
}
