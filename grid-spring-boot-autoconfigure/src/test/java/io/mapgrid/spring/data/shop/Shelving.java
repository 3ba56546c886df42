package io.mapgrid.spring.data.shop;

public interface Shelving {
    String shelf();
}
