package textfile

// The roles that all lists of places share.
var (
	X = Role{
		Name: "x", Required: true, Numeric: true,
		Titles: []string{"x", "xcoord", "easting"}, Words: []string{"x", "easting"},
	}
	Y = Role{
		Name: "y", Required: true, Numeric: true,
		Titles: []string{"y", "ycoord", "northing"}, Words: []string{"y", "northing"},
	}
	Latitude = Role{
		Name: "latitude", Required: true, Numeric: true,
		Titles: []string{"latitude", "lat"},
		Words:  []string{"latitude", "lat", "latitud", "latitudine", "breite", "breitengrad"},
	}
	Longitude = Role{
		Name: "longitude", Required: true, Numeric: true,
		Titles: []string{"longitude", "lon", "lng", "long"},
		Words:  []string{"longitude", "lon", "lng", "long", "longitud", "longitudine", "länge", "längengrad"},
	}
)
