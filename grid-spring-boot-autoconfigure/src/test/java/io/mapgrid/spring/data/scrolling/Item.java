package io.mapgrid.spring.data.scrolling;

import io.mapgrid.spring.data.GridEntity;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

@GridEntity("items")
public class Item {

    public enum Size {
        SMALL,
        LARGE
    }

    public record Maker(String name, Integer founded) {}

    public static class Tool extends Item {
        public Integer weight;
    }

    public Long id;
    public String name;
    public Size size;
    public BigDecimal price;
    public Maker maker;
    public Item partOf;
    public List<String> tags = new ArrayList<>();

    static Item of(Long id, String name) {
        Item item = new Item();
        item.id = id;
        item.name = name;
        return item;
    }
}
