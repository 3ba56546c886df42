package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Each member holds locks for as long as it runs. The next member in its slot takes them, with higher tokens. */
final class HeldLocks implements Invariant {

    private static final int KEYS_PER_SLOT = 12;

    /** In a member process: the thread that holds the locks. */
    private static final ExecutorService HOLDER = Executors.newSingleThreadExecutor();

    private final String map;
    private final Map<Integer, Long> tokens = new HashMap<>();
    private final Map<MemberProcess, List<Integer>> keys = new HashMap<>();

    HeldLocks(String map) {
        this.map = map;
    }

    @Override
    public void joined(int slot, MemberProcess member) {
        List<Integer> own = IntStream.range(0, KEYS_PER_SLOT)
                .mapToObj(i -> slot * KEYS_PER_SLOT + i)
                .toList();
        keys.put(member, own);
        String name = map;
        member.run(grid -> HOLDER.submit(() -> {
                    for (int key : own) {
                        assertThat(grid.getMap(name).tryLock(key, 30, TimeUnit.SECONDS))
                                .as("%s[%d] is free", name, key)
                                .isTrue();
                    }
                    return null;
                })
                .get());
        tokensOf(member).forEach((key, token) -> {
            assertThat(token)
                    .as("the new token of %s[%d]", map, key)
                    .isGreaterThan(tokens.getOrDefault(key, Long.MIN_VALUE));
            tokens.put(key, token);
        });
    }

    @Override
    public void verify(List<MemberProcess> members) {
        String name = map;
        List<Integer> held =
                members.stream().flatMap(member -> keys.get(member).stream()).toList();
        for (MemberProcess member : members) {
            assertThat(tokens).as("the tokens of %s on %s", map, member).containsAllEntriesOf(tokensOf(member));
            member.run(grid -> assertThat(held)
                    .as("keys of %s that another thread cannot lock", name)
                    .noneMatch(key -> grid.getMap(name).tryLock(key)));
        }
    }

    /** The holder writes each key too, which fails or waits if it has lost the lock. */
    private Map<Integer, Long> tokensOf(MemberProcess member) {
        String name = map;
        List<Integer> own = keys.get(member);
        return member.call(grid -> HOLDER.submit(() -> {
                    GridMap<Integer, Long> locked = grid.getMap(name);
                    Map<Integer, Long> found = new HashMap<>();
                    for (int key : own) {
                        found.put(key, locked.getFencingToken(key));
                        locked.set(key, found.get(key));
                    }
                    return found;
                })
                .get());
    }
}
