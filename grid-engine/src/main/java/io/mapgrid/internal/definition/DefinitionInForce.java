package io.mapgrid.internal.definition;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/**
 * All that the cluster has agreed of one map for a term.
 *
 * @param settings its store, if it has one, is the one that the map loads from
 * @param storeIds the stores that each write must reach, with the one that loads last
 * @param owedStoreIds those, after the stores that only missing members of a later deploy have: writes are kept for them
 * @param providers the members that can call each store, also those that no longer declare it as they stop
 * @param backlogged whether writes were pending when the term began, whatever the settings say now
 * @param decidedBy the member whose settings these are
 */
public record DefinitionInForce(
        MapDefinition settings,
        List<Long> storeIds,
        List<Long> owedStoreIds,
        Map<Long, Providers> providers,
        Location location,
        boolean backlogged,
        UUID decidedBy) {

    /**
     * The members in reach that have one store, each list with the oldest first and those that are leaving last.
     *
     * @param preferred those whose version of the values' class lacks no field that another's has
     * @param lackFields whether a member that is out of reach has a version with more fields than all of these
     */
    public record Providers(String store, List<UUID> preferred, List<UUID> others, boolean lackFields) {

        public boolean isEmpty() {
            return preferred.isEmpty();
        }

        /** Whether no member that stays could make this one's store calls as well as it does. */
        public boolean dependOn(UUID member, Set<UUID> leaving) {
            return (preferred.contains(member) ? preferred : others)
                    .stream().allMatch(other -> other.equals(member) || leaving.contains(other));
        }
    }

    private static final Providers NOBODY =
            new Providers("a store that no member declares any more", List.of(), List.of(), false);

    public boolean hasStore() {
        return settings.store() != null;
    }

    /** Whether the settings or the lane differ, rather than just the members. */
    public boolean differsFrom(DefinitionInForce other) {
        return !settings.equals(other.settings) || !location.equals(other.location);
    }

    public boolean writesBehind() {
        return settings.store() != null && settings.store().writeDelay() > 0;
    }

    public boolean mayHavePendingWrites() {
        return backlogged || writesBehind() || owedStoreIds.size() > storeIds.size();
    }

    public Providers providersOf(long storeId) {
        return providers.getOrDefault(storeId, NOBODY);
    }
}
