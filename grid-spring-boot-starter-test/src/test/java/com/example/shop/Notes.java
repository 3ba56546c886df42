package com.example.shop;

import io.mapgrid.store.MapLoader;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;

@Component
class Notes implements MapLoader<String, String> {

    @Override
    public String load(String key) {
        return key.equals("stored") ? "note" : null;
    }

    @Override
    public Map<String, String> loadAll(Collection<String> keys) {
        return Map.of();
    }

    @Override
    public Iterable<String> loadAllKeys() {
        return List.of();
    }
}
