package com.example.library;

import io.mapgrid.store.MapLoader;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/** A store that is a bean. */
@Component
class Authors implements MapLoader<String, String> {

    @Override
    public String load(String key) {
        return "author of " + key;
    }

    @Override
    public Map<String, String> loadAll(Collection<String> keys) {
        return keys.stream().collect(Collectors.toMap(key -> key, this::load));
    }

    @Override
    public Iterable<String> loadAllKeys() {
        return List.of();
    }
}
