"""The method `progressive`: ClustalW's scheme, and its plain form."""
