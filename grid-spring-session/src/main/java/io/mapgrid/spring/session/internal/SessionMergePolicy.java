package io.mapgrid.spring.session.internal;

import io.mapgrid.EntryView;
import io.mapgrid.MergePolicy;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** After a split, a session that ended on either side stays ended. Otherwise the copy that was used last wins. */
final class SessionMergePolicy implements MergePolicy<String, Map<String, Object>> {

    @Override
    public Map<String, Object> merge(
            EntryView<String, Map<String, Object>> merging, @Nullable EntryView<String, Map<String, Object>> existing) {
        if (existing == null) {
            return merging.getValue();
        }
        StoredSession theirs = StoredSession.of(merging.getValue());
        StoredSession ours = StoredSession.of(existing.getValue());
        boolean theirsWins = ours != null && (theirs == null || theirs.accessed() > ours.accessed());
        return theirsWins ? merging.getValue() : existing.getValue();
    }
}
