package io.mapgrid.spring.cache;

import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** A cache whose puts and evictions wait for the commit. Its loads do not, as with Spring's {@code get(key, loader)}. */
final class TransactionAwareGridCache extends TransactionAwareCacheDecorator implements GridCache {

    private final GridCache target;

    TransactionAwareGridCache(GridCache target) {
        super(target);
        this.target = target;
    }

    @Override
    public <K, V> Map<K, V> getAll(Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, V>> loader) {
        return target.getAll(keys, loader);
    }

    @Override
    public void evictIf(Predicate<Object> test) {
        Objects.requireNonNull(test, "test");
        if (!TransactionSynchronizationManager.isSynchronizationActive()) {
            target.evictIf(test);
            return;
        }
        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
            @Override
            public void afterCommit() {
                target.evictIf(test);
            }
        });
    }
}
