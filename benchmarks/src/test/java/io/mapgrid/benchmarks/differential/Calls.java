package io.mapgrid.benchmarks.differential;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.TimeUnit;

/** The methods that {@code IMap} and {@code GridMap} share and that mention no type of either product. */
interface Calls extends ConcurrentMap<Integer, String> {

    /** Forwards by name and parameter types, which also proves that both products have the same signatures. */
    static <M> Calls of(Class<M> type, M map) {
        return (Calls) Proxy.newProxyInstance(
                Calls.class.getClassLoader(), new Class<?>[] {Calls.class}, (proxy, method, arguments) -> {
                    try {
                        return type.getMethod(method.getName(), method.getParameterTypes())
                                .invoke(map, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }

    void set(Object key, Object value);

    void set(Object key, Object value, long ttl, TimeUnit unit);

    Object put(Object key, Object value, long ttl, TimeUnit unit);

    void putTransient(Object key, Object value, long ttl, TimeUnit unit);

    boolean setTtl(Object key, long ttl, TimeUnit unit);

    boolean tryPut(Object key, Object value, long timeout, TimeUnit unit);

    boolean tryRemove(Object key, long timeout, TimeUnit unit);

    void delete(Object key);

    boolean evict(Object key);

    void evictAll();

    Map<Integer, String> getAll(Set<Integer> keys);

    void setAll(Map<Integer, String> entries);

    boolean tryLock(Object key);

    boolean isLocked(Object key);

    void unlock(Object key);

    void forceUnlock(Object key);

    CompletionStage<?> getAsync(Object key);

    CompletionStage<?> putAsync(Object key, Object value);

    CompletionStage<?> setAsync(Object key, Object value);

    CompletionStage<?> removeAsync(Object key);
}
