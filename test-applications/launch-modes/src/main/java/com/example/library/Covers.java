package com.example.library;

import io.mapgrid.store.MapLoader;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.beans.factory.annotation.Value;

/** A store that is named by its class, and so is unknown to the generated code. */
class Covers implements MapLoader<String, String> {

    private final Authors authors;

    @Value("${library.cover}")
    private String colour = "not injected";

    Covers(Authors authors) {
        this.authors = authors;
    }

    @Override
    public String load(String key) {
        return colour + " with the " + authors.load(key);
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
