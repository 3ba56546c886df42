package com.example.library;

class ShelvesImpl implements Shelves {

    @Override
    public String shelfOf(long id) {
        return "shelf " + id;
    }
}
