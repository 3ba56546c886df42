package io.mapgrid.spring.internal.data;

import io.mapgrid.spi.Query;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.IncorrectResultSizeDataAccessException;
import org.springframework.data.domain.KeysetScrollPosition;
import org.springframework.data.domain.OffsetScrollPosition;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Window;
import org.springframework.data.support.PageableExecutionUtils;

/**
 * The matches of a query, in each of the forms that a repository returns.
 *
 * @param most how many of the matches count; for scrolling, the size of a window
 */
record Selection<T>(Entities<T> entities, Query matches, long most) {

    static final long ALL = Long.MAX_VALUE;

    List<T> list(Pageable page) {
        return entities.select(window(page, 0));
    }

    Page<T> page(Pageable page) {
        return PageableExecutionUtils.getPage(
                list(page), page, () -> Math.min(most, entities.count(matches.predicate())));
    }

    Slice<T> slice(Pageable page) {
        List<T> found = entities.select(window(page, 1));
        boolean more = page.isPaged() && found.size() > page.getPageSize();
        return new SliceImpl<>(more ? found.subList(0, page.getPageSize()) : found, page, more);
    }

    /** @param asker what the error calls the query */
    @Nullable
    T one(Pageable page, String asker) {
        List<T> found = new Selection<>(entities, matches, Math.min(most, 2)).list(page);
        if (found.size() > 1) {
            throw new IncorrectResultSizeDataAccessException(
                    asker + " found more than one " + entities.type().getSimpleName(), 1);
        }
        return found.isEmpty() ? null : found.get(0);
    }

    boolean exists() {
        return !entities.select(matches.window(0, 1)).isEmpty();
    }

    List<T> delete(Pageable page) {
        return entities.delete(window(page, 0));
    }

    Window<T> scroll(ScrollPosition position) {
        int fetched = (int) Math.min(most, Query.UNLIMITED - 1) + 1;
        if (position instanceof OffsetScrollPosition offset) {
            long start = offset.isInitial() ? 0 : offset.getOffset() + 1;
            List<Map.Entry<Object, T>> found = entities.entries(matches.window(start, fetched));
            return windowOf(kept(found), OffsetScrollPosition.positionFunction(start), found.size() > most);
        }
        if (position instanceof KeysetScrollPosition from) {
            Keyset keyset = new Keyset(matches, entities.idAttributes(), from);
            List<Map.Entry<Object, T>> found = entities.entries(keyset.rest().window(0, fetched));
            List<Map.Entry<Object, T>> sorted = keyset.inSortOrder(kept(found));
            // Taken now, since callbacks and callers may change the entities.
            List<ScrollPosition> positions =
                    sorted.stream().map(keyset::positionOf).toList();
            return windowOf(sorted, positions::get, found.size() > most);
        }
        throw new IllegalArgumentException(
                "Cannot scroll from " + position + "; use ScrollPosition.keyset() or offset()");
    }

    private <E> List<E> kept(List<E> found) {
        return found.subList(0, (int) Math.min(found.size(), most));
    }

    private Window<T> windowOf(
            List<Map.Entry<Object, T>> found, IntFunction<? extends ScrollPosition> positions, boolean more) {
        return Window.from(entities.loadedAll(found), positions, more);
    }

    /** A page lies within the first {@code most} matches. */
    private Query window(Pageable page, int extra) {
        long offset = page.isPaged() ? page.getOffset() : 0;
        long size = page.isPaged() ? (long) page.getPageSize() + extra : Query.UNLIMITED;
        return matches.window(offset, (int) Math.max(0, Math.min(Query.UNLIMITED, Math.min(size, most - offset))));
    }
}
