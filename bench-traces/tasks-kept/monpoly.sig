task(t:int,s:int,id:int)
join(h:int,s:int,id:int)
leave(h:int,s:int,id:int)
result(h:int,t:int,value:string)
