package io.mapgrid.internal.query;

import io.mapgrid.query.PagingPredicate;
import io.mapgrid.query.Predicate;
import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The state of a paged query. With the last entry of an earlier page as an anchor, each owner sends one page's worth of
 * entries instead of all that come before it.
 */
public final class Paging<K, V> implements PagingPredicate<K, V> {

    private static final long serialVersionUID = 1;

    private final Predicate<K, V> target;

    @SuppressWarnings("serial") // The codec refuses a comparator that cannot travel, and says why.
    private final @Nullable Comparator<Map.Entry<K, V>> comparator;

    private final int pageSize;
    private final TreeMap<Integer, Map.Entry<K, V>> anchors = new TreeMap<>();
    private boolean anchoredByValue;
    private int page;

    public Paging(Predicate<K, V> target, @Nullable Comparator<Map.Entry<K, V>> comparator, int pageSize) {
        if (pageSize <= 0) {
            throw new IllegalArgumentException("A page must hold at least one entry, not " + pageSize);
        }
        if (target instanceof PagingPredicate<?, ?>) {
            throw new IllegalArgumentException("A paging predicate cannot page another one");
        }
        this.target = target;
        this.comparator = comparator;
        this.pageSize = pageSize;
    }

    public Predicate<K, V> target() {
        return target;
    }

    /** The number and last entry of the nearest earlier page that was read in the same order, or null. */
    public Map.@Nullable Entry<Integer, Map.Entry<K, V>> nearestAnchor(boolean byValue) {
        if (comparator == null && byValue != anchoredByValue) {
            anchors.clear();
            anchoredByValue = byValue;
        }
        return anchors.lowerEntry(page);
    }

    /** Notes the last entry of the current page. Where that has moved, later pages no longer end where they did. */
    public void anchorAt(K key, V value) {
        Map.Entry<K, V> anchor = new SimpleImmutableEntry<>(key, value);
        if (!anchor.equals(anchors.put(page, anchor))) {
            anchors.tailMap(page, false).clear();
        }
    }

    @Override
    public boolean apply(Map.Entry<K, V> entry) {
        return target.apply(entry);
    }

    @Override
    public void reset() {
        anchors.clear();
        page = 0;
    }

    @Override
    public void nextPage() {
        page = Math.incrementExact(page);
    }

    @Override
    public void previousPage() {
        page = Math.max(0, page - 1);
    }

    @Override
    public int getPage() {
        return page;
    }

    @Override
    public void setPage(int pageNumber) {
        if (pageNumber < 0) {
            throw new IllegalArgumentException("Pages are counted from 0, not " + pageNumber);
        }
        page = pageNumber;
    }

    @Override
    public int getPageSize() {
        return pageSize;
    }

    @Override
    public @Nullable Comparator<Map.Entry<K, V>> getComparator() {
        return comparator;
    }

    @Override
    public Map.@Nullable Entry<K, V> getAnchor() {
        return anchors.get(page);
    }
}
