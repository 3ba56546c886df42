package io.mapgrid.spring.data.shop;

class ShelvingImpl implements Shelving {
    @Override
    public String shelf() {
        return "top";
    }
}
